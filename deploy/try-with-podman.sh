#!/usr/bin/env bash
# Runs the starter line from its manifests under `podman kube play`, on a network with no way out:
# first up to speed in real time, then a scenario that passes and one that fails. It removes all it makes.
# The manifests are those of `--insecure`, because podman 4.3 cannot mount a Secret as Kubernetes does.
#
# Usage: deploy/try-with-podman.sh STATIC_BINARY     (Containerfile says how to build one)
set -euo pipefail

if [[ $# != 1 || ! -x $1 ]]; then
  echo "usage: $0 STATIC_BINARY" >&2
  exit 2
fi
binary=$(realpath "$1")
here=$(dirname "$(realpath "$0")")
name=lineshaft-try-$$ # of the line, and so of everything that podman makes for it
image=localhost/$name
work=$(mktemp -d)

remove_line() {
  podman pod ps --quiet --filter "name=^$name-" | xargs -r podman pod rm --force --time 2
  podman volume rm --force "$name"-{files,state}
} >/dev/null

clean_up() {
  local status=$? container
  set +e
  if ((status != 0)); then
    for container in $(containers); do echo "== $container" && podman logs --tail 15 "$container"; done >&2
  fi
  remove_line
  podman network rm --force "$name" >/dev/null
  podman image rm --force "$image" >/dev/null
  rm -rf "$work"
}
trap clean_up EXIT

containers() { podman ps --all --format '{{.Names}}' --filter "name=^$name-${1:-}.*-lineshaft$"; }

# Podman has no Services and no Jobs. So each pod is played alone, with its Service's name as an
# alias, and the Job as a Deployment whose pod is never restarted.
play() {
  rm -rf parts && mkdir parts
  "$binary" deploy line.toml --image "$image" --insecure "$@" |
    csplit --quiet --prefix parts/ --digits 3 - '/^---$/' '{*}'
  local part parts files
  files=$(grep -l '^kind: ConfigMap$' parts/*)
  mapfile -t parts < <(grep -lE '^kind: (Deployment|Job)$' parts/*)
  for part in "${parts[@]}"; do
    sed 's/^kind: Job$/kind: Deployment/' "$files" "$part" >pod.yaml
    podman kube play --quiet --network "$name:alias=$(sed -n 's/^  name: //p' "$part")" pod.yaml >/dev/null
  done
}

client() { podman run --rm --network "$name" "$image" "$@" --server "$name-supervisor:50051"; }

await() {
  local deadline=$((SECONDS + 300))
  until "$@" 2>refusal; do
    ((SECONDS < deadline)) || { echo "gave up on: $* $(<refusal)" >&2 && exit 1; }
    sleep 1
  done
}

is_off() { [[ $(client get line.state) == off ]]; }
is_at_speed() { client get plant.lead.speed --unit m/min | awk '{ ok = $1 > 299 && $1 < 301 } END { exit !ok }'; }

# The state that the scenario expects, and the exit status that must come of it.
job() {
  printf '%s\n' 'duration = "1 s"' 'step = [{ at = "0.5 s", command = "run" }]' \
    "expect = [{ signal = \"line.state\", at = \"1 s\", is = \"$1\" }]" >scenario.toml
  play --test scenario.toml
  local status
  status=$(timeout 300 podman wait "$(containers test)")
  podman logs "$(containers test)"
  [[ $status == "$2" ]] || { echo "the Job's pod ended with $status, not $2" >&2 && exit 1; }
  remove_line
}

cd "$work"
mkdir context
cp "$binary" context/lineshaft
podman build --quiet --file "$here/Containerfile" --tag "$image" context >/dev/null
podman network create --internal "$name" >/dev/null
sed "s/^name = \"starter\"/name = \"$name\"/" "$here/../lines/starter/line.toml" >line.toml

echo "== The line in real time"
play
await is_off
await client command run
await is_at_speed
client status
remove_line

echo "== A scenario that passes"
job tensioning 0
echo "== A scenario that fails"
job running 1
echo "== All as expected"
