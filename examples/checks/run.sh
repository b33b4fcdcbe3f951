#!/bin/sh
# Pays a day's checks, reconciles them a month later, and then takes the stragglers.
# It needs a server with none of its files. Its arguments, such as --data, go to each command.
set -eu
here=$(dirname "$0")
ksam() { node "$here/../../bin/ksam.js" "$@"; }

for entry in accounts:SYMBOL items:sequence issues:SYMBOL,SERIAL stops:SYMBOL,SERIAL \
  paid:SYMBOL,SERIAL outstanding:SYMBOL,SERIAL blocks:SYMBOL,BLOCK-NO; do
  name=${entry%:*}
  ksam import "$name" "$here/files/$name.csv" --copybook "$here/files/$name.cpy" \
    --code-page cp037 --key "${entry#*:}" "$@"
done
ksam job put "$here/pay.yaml" "$@"
ksam job put "$here/reconcile.yaml" "$@"

ksam job run pay --param day=2026-03-02 "$@"
ksam job show pay rejects --format text "$@"
ksam job run reconcile --param day=2026-04-01 --param age=30 "$@"
for step in proof exceptions listing; do ksam job show reconcile $step --format text "$@"; done
ksam job run pay --param day=2026-04-06 "$@"
for step in late_stops rejects payments; do ksam job show pay $step --format text "$@"; done
