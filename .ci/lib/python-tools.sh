# Sets `tools` to a cached virtual environment that has the packages in requirements.txt.

tools=${XDG_CACHE_HOME:-$HOME/.cache}/mm-python-tools
checks=$(dirname "${BASH_SOURCE[0]}")/..
export PIP_DISABLE_PIP_VERSION_CHECK=1
if ! cmp -s "$checks/requirements.txt" "$tools/requirements.txt"; then
  python3 -c 'import ensurepip' 2>/dev/null || "$checks/apt-install" python3-venv
  python3 -m venv --clear "$tools"
  "$tools/bin/pip" install --quiet -r "$checks/requirements.txt"
  cp "$checks/requirements.txt" "$tools"
fi
unset checks
