package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"
)

// Options are what clients and workers both need.
type Options struct {
	URL           string // Or several, with commas. It may hold a user and password, or a token.
	Creds, NKey   string // Paths, like the next three. All are optional.
	CA, Cert, Key string

	Version string // A client uses only workers with the same.
	Log     zerolog.Logger

	beat time.Duration // Tests shorten it.
}

// A server is checked Options.
type server struct {
	Options
	name     string // The URL without its secrets.
	build    build
	security []nats.Option
	admitted atomic.Bool // It has let this process in before.
}

func newServer(o Options) (*server, error) {
	o.beat = cmp.Or(o.beat, defaultBeat)
	s := &server{Options: o, build: build{o.Version, arithmetic(), wireVersion}}
	var err error
	if s.name, err = withoutSecrets(o.URL); err != nil {
		return nil, err
	}
	if o.Creds != "" {
		s.security = append(s.security, nats.UserCredentials(o.Creds))
	}
	if o.NKey != "" {
		key, err := nats.NkeyOptionFromSeed(o.NKey)
		if err != nil {
			return nil, fmt.Errorf("the NATS nkey file is unusable: %w", err)
		}
		s.security = append(s.security, key)
	}
	if o.CA != "" {
		s.security = append(s.security, nats.RootCAs(o.CA))
	}
	if (o.Cert == "") != (o.Key == "") {
		return nil, errors.New("a NATS client certificate and its key go together")
	} else if o.Cert != "" {
		s.security = append(s.security, nats.ClientCert(o.Cert, o.Key))
	}
	for _, option := range s.security { // Each reads its files.
		if err := option(new(nats.Options)); err != nil {
			return nil, fmt.Errorf("a NATS credential or certificate is unusable: %w", err)
		}
	}
	return s, nil
}

// withoutSecrets refuses, without quoting it, a list in which a part of a
// password could pass for a host.
func withoutSecrets(list string) (string, error) {
	urls := strings.Split(list, ",")
	for i, text := range urls {
		text = strings.TrimSpace(text)
		if !strings.Contains(text, "://") && (len(urls) == 1 || !strings.Contains(list, "@")) {
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) ||
			u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", errors.New("the NATS URL must look like nats://host:4222 or tls://user:password@host:4222, " +
				"with any punctuation in the password percent-encoded")
		}
		urls[i] = u.Scheme + "://" + u.Host
	}
	return strings.Join(urls, ","), nil
}

func (s *server) lease() time.Duration { return leaseBeats * s.beat }

// connect returns a connection that mends itself.
func (s *server) connect(role string) (*nats.Conn, error) {
	complaints := &notices{}
	conn, err := nats.Connect(s.URL, slices.Concat(s.security, []nats.Option{
		nats.Name("hhwdesk " + role), nats.Timeout(5 * time.Second), nats.PingInterval(5 * time.Second),
		nats.MaxReconnects(-1), nats.ReconnectWait(s.beat / 2), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectBufSize(-1), nats.NoCallbacksAfterClientClose(),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if kind, _, _ := strings.Cut(err.Error(), `"`); complaints.isNew(kind) { // Subjects vary.
				s.Log.Warn().Msgf("the NATS server at %s complains: %v", s.name, err)
			}
		}),
	})...)
	if alert, ok := errors.AsType[*net.OpError](err); ok && alert.Op == "remote error" {
		err = fmt.Errorf("%w: %w", nats.ErrTLS, alert) // TLS 1.3 refuses a certificate after the handshake.
	}
	if err != nil {
		return nil, fmt.Errorf("cannot connect to the NATS server at %s: %w", s.name, err)
	}
	s.admitted.Store(true)
	return conn, nil
}

// isRefusal reports whether connect failed for wrong options, which no wait would mend.
func (s *server) isRefusal(err error) bool {
	refusals := []error{
		nats.ErrAuthorization, nats.ErrAuthExpired, nats.ErrAuthRevoked, nats.ErrNkeyAndUser, nats.ErrNkeysNotSupported,
		nats.ErrTLS, nats.ErrSecureConnWanted,
	}
	return !s.admitted.Load() && slices.ContainsFunc(refusals, func(refusal error) bool { return errors.Is(err, refusal) })
}

func (s *server) lost() error {
	return fmt.Errorf("the connection to the NATS server at %s is lost", s.name)
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// chunk returns as much of data, from offset on, as goes in one message.
func chunk(conn *nats.Conn, data []byte, offset int) []byte {
	const envelope, most = 128, 256 << 10
	data = data[min(max(offset, 0), len(data)):]
	return data[:min(len(data), most, max(int(conn.MaxPayload())-envelope, 1))]
}
