# shellcheck shell=bash

# The project's files that match the patterns, committed or not.
files() {
  local file
  git ls-files --cached --others --exclude-standard -- "$@" | while IFS= read -r file; do
    if [[ -f $file ]]; then echo "$file"; fi
  done
}

# Those with the extension $1, or that name an interpreter matching $2 in their first line.
scripts() {
  files "*.$1"
  # shellcheck disable=SC2016  # $0 is awk's
  files ":!*.$1" | xargs -d '\n' awk -v pattern="^#!.*$2" '{ if ($0 ~ pattern) print FILENAME; nextfile }'
}
