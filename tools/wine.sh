#!/usr/bin/env bash
# Installs this checkout, with pytest, into a Windows Python 3.11 under Wine, on Debian.
# It needs micromamba and 1.4 GB. docs/contributing.md says how to use it.
#
#   tools/wine.sh NEW_DIR
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")

if ! command -v micromamba >/dev/null; then
    echo "This needs micromamba, to fetch conda-forge's Python for Windows." >&2
    exit 1
fi
if ! { command -v wine && command -v ld; } >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        wine wine64 binutils >/dev/null
fi
mkdir "$1"
cd "$1"

micromamba create -q -y -r "$PWD/mamba" -p "$PWD/py" --platform win-64 -c conda-forge python=3.11 pip
mv py/lib/python3.11/site-packages/pip* py/Lib/site-packages/
rm -r py/lib # Windows would take it for Lib

# This pip goes by Linux's markers, so it is told what only Windows needs: tzdata and colorama.
python3 -m pip wheel -q --no-deps -w wheels "$checkout"
python3 -m pip install -q --no-compile --no-warn-conflicts --target py/Lib/site-packages \
    --platform win_amd64 --python-version 3.11 --only-binary=:all: -c "$checkout/constraints.txt" \
    wheels/*.whl tzdata colorama hypothesis pytest pytest-xdist

# Extensions written in Rust need a bcryptprimitives.dll, which Wine 8 lacks.
printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >prng.def
ld -m i386pep --shared -e 0 -o py/bcryptprimitives.dll prng.def

# numpy aborts on Wine's own C runtime, so conda-forge's ucrtbase comes first.
cat >env.sh <<END
export WINEPREFIX='$PWD/prefix' WINEPATH='Z:$PWD/py;Z:$PWD/py/Scripts;Z:$PWD/py/Library/bin'
export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;ucrtbase=n,b'
export WINEDEBUG=-all LANG=C.UTF-8
unset PYTHONDONTWRITEBYTECODE
# Python under Wine takes pipes for its output, but not files. With addresses randomised, Debian's
# Wine now and then fails to start a process.
windows() { setarch -R wine "\$@" </dev/null 2>&1 | cat; return "\${PIPESTATUS[0]}"; }
END
. ./env.sh
windows wineboot -i
# Only Windows' own pip writes ltsp.exe and ltsp-run.exe.
windows python -m pip install -q --no-index --no-deps --force-reinstall wheels/*.whl
