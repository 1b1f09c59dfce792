#!/usr/bin/env bash
# Fails if nrsched.v1 has changed in a way that breaks programs or files made for an earlier one. It
# compares with proto/released.binpb, which holds the package as it was last promised.
#
#   tools/lint/breaking.sh
#   tools/lint/breaking.sh --promise   after the check, makes today's package the promised one
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."

.venv/bin/buf breaking proto --against proto/released.binpb
if [[ ${1:-} == --promise ]]; then
  .venv/bin/buf build proto --exclude-source-info --output proto/released.binpb
fi
