#!/bin/sh
# Usage: embed.sh FILE...
# Writes C source that defines PAGE_FILES (see page_files.h), with each file under its base name.
set -eu

echo '#include "src/server/page_files.h"'
number=0
for file in "$@"; do
    number=$((number + 1))
    echo "static const unsigned char file_${number}[] = {"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    echo '};'
done

echo 'const PageFile PAGE_FILES[] = {'
number=0
for file in "$@"; do
    number=$((number + 1))
    printf '{"%s", "\\"%s\\"", file_%d, sizeof file_%d},\n' \
        "$(basename "$file")" "$(cksum <"$file" | tr ' ' -)" "$number" "$number"
done
echo '{0}};'
