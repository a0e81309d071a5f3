#!/bin/sh
# Usage: link-commands.sh CLI FOLDER. The program tells what to be by the name that it is run under.
set -e
for name in respite respite-server redis-server valkey-server redis-cli valkey-cli; do
  ln -s "$1" "$2/$name"
done
