package job

import (
	"context"

	"hhwdesk/pricer"
	"hhwdesk/sheets"
)

// A pricing is the one way by which a file's requests reach the pricer,
// whichever sheet they are for. If any call fails, the whole file does, so that
// an outage is never published as a result.
type pricing struct {
	opts Options
	done int // Requests of earlier calls, from which progress counts on.
}

func (p *pricing) price(ctx context.Context, requests []pricer.Request) ([]pricer.Result, error) {
	if len(requests) == 0 {
		return nil, nil
	}
	price, earlier := p.opts.Price, p.done
	if price == nil {
		price = pricer.Price
	}
	var opts pricer.Options
	if p.opts.Progress != nil {
		opts.Progress = func(done, total int) { p.opts.Progress(earlier+done, earlier+total) }
	}
	p.done += len(requests)
	return price(ctx, requests, opts)
}

func requestOf(t *sheets.Trade, method pricer.Method) pricer.Request {
	return pricer.Request{Model: t.Model, Contract: t.Contract, Method: method, Settings: t.Settings, Detail: t.Detail}
}
