#!/bin/sh
# Updates a project's cost master from cards, and rolls it up its work breakdown structure.
# It needs a server with none of its files. Its arguments, such as --data, go to each command.
set -eu
here=$(dirname "$0")
ksam() { node "$here/../../bin/ksam.js" "$@"; }

for entry in wbs:CHARGE costs:CHARGE,ORG,SKILL,PERIOD rates:SKILL,ORG,RATE-YEAR \
  activities:ACTIVITY cards:sequence; do
  name=${entry%:*}
  ksam import "$name" "$here/files/$name.csv" --copybook "$here/files/$name.cpy" \
    --code-page cp037 --key "${entry#*:}" "$@"
done
ksam job put "$here/update.yaml" "$@"
ksam job put "$here/roll-up.yaml" "$@"

ksam job run update "$@"
ksam job show update errors --format text "$@"
ksam job run roll-up --param month=2026-12 "$@"
for step in summary organizations plan manpower categories; do
  ksam job show roll-up $step --format text "$@"
done
