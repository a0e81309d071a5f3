#!/bin/sh
# Flags and configuration files are for the server. Anything else is a command, such as redis-cli or sh.
case "$1" in
  '' | -* | *.conf) exec redis-server "$@" ;;
  *) exec "$@" ;;
esac
