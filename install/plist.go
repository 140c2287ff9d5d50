//go:build !windows

package install

import (
	"fmt"
	"html"
	"strings"
)

// plist returns the launchd job.
func (s Service) plist() string {
	text := func(value string) string { return "<string>" + html.EscapeString(value) + "</string>" }
	var command strings.Builder
	for _, arg := range append([]string{s.Program}, s.arguments()...) {
		command.WriteString("\n\t\t" + text(arg))
	}
	group := ""
	if s.Group != "" {
		group = "\n\t<key>GroupName</key>" + text(s.Group)
	}
	return fmt.Sprintf(`<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
	<key>Label</key>%s
	<key>ProgramArguments</key>
	<array>%s
	</array>
	<key>UserName</key>%s%s
	<key>RunAtLoad</key><true/>
	<key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
	<key>ThrottleInterval</key><integer>%.0f</integer>
</dict>
</plist>
`, text(s.name()), command.String(), text(s.User), group, restartDelay.Seconds())
}
