# What the checks in this folder share. They work in a scratch folder that goes when they end.
set -euo pipefail
project=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Runs a build of examples/library and a command on a sample. They must write the same face.
compare_with_command() {
  local example=$1 command=$2 sample=$3/bracket
  mkdir "$scratch/by-library" "$scratch/by-command"
  (cd "$scratch/by-library" && "$example" "$sample.step" "$sample.toml" out.step)
  (cd "$scratch/by-command" &&
    "$command" simplify "$sample.step" --problem "$sample.toml" --tolerance 0.5% -o out.step |
    grep ': simplified')
  cmp "$scratch/by-library/out.step" "$scratch/by-command/out.step"
  # For IGES, the command must find its module.
  "$command" inspect "$sample.igs" >/dev/null
}
