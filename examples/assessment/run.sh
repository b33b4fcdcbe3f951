#!/bin/sh
# Makes the year's assessment master, and from it each taxing agency's base and rate.
# It needs a server with none of its files. Its arguments, such as --data, go to each command.
set -eu
here=$(dirname "$0")
ksam() { node "$here/../../bin/ksam.js" "$@"; }

for entry in extract:PIN taxcodes:TAXCODE,AGENCY changes:PIN,KIND districts:TAXCODE \
  master:PIN agencies:AGENCY; do
  name=${entry%:*}
  ksam import "$name" "$here/files/$name.csv" --copybook "$here/files/$name.cpy" \
    --code-page cp037 --key "${entry#*:}" "$@"
done
ksam protect master --keep-generations 3 "$@"
ksam job put "$here/assess.yaml" "$@"
ksam job put "$here/extend.yaml" "$@"

ksam job run assess --param factor=2.9237 "$@"
for step in errors next_master; do ksam job show assess $step --format text "$@"; done
ksam job run extend "$@"
for step in by_town rates; do ksam job show extend $step --format text "$@"; done
