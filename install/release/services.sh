#!/bin/sh
# The Debian package's postinst and prerm. An upgrade restarts the running services that use the
# packaged program, and a removal stops them. Their units are the operator's, and stay.
set -e

case $1 in
configure) action=try-restart ;;
remove) action=stop ;;
*) exit 0 ;;
esac
[ -z "$DPKG_ROOT" ] || exit 0 # The package is going into another system's tree.

# Where systemd does not run, the list is empty.
systemctl list-units --plain --no-legend --full --state=active,activating 'hhwdesk*.service' 2>/dev/null |
	while read -r unit _; do
		case $(systemctl show --property=ExecStart "$unit") in
		*'path=/usr/bin/hhwdesk ;'* | *'path=/bin/hhwdesk ;'*)
			echo "hhwdesk: $action $unit"
			# A service in trouble must not leave the package half installed.
			deb-systemd-invoke "$action" "$unit" </dev/null || echo "hhwdesk: could not $action $unit" >&2
			;;
		esac
	done
