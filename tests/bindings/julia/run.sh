#!/bin/sh
# Runs the Julia package's tests and examples from the project's root, or reports a skip.
set -e
command -v julia || { echo "julia is not on the PATH"; exit 77; }
for script in capi/julia/test/runtests.jl examples/julia/*.jl; do
  julia --startup-file=no --project=capi/julia "$script"
done
