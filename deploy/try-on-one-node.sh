#!/usr/bin/env bash
# Follows docs/kubernetes.md on a cluster of one node: the rewinder over TLS, with its supervisor's pod replaced
# while it runs, and then scenarios as a Job, which must pass and fail as they should.
#
# Usage: deploy/one-node-cluster.sh deploy/try-on-one-node.sh STATIC_BINARY     (Containerfile says how to build one)
set -euo pipefail

# This folder marks that cluster. Any other must be left alone.
if [[ $# != 1 || ! -x $1 || ${KUBECONFIG:-} != /run/cluster/* ]]; then
  echo "usage: deploy/one-node-cluster.sh $0 STATIC_BINARY" >&2
  exit 2
fi
here=$(dirname "$(realpath "$0")")
line=$here/../lines/rewinder
image=localhost:5000/lineshaft
mkdir /run/try
cp "$1" /run/try/lineshaft
cd /run/try

await() {
  local deadline=$((SECONDS + 300))
  until "$@" 2>refusal; do
    ((SECONDS < deadline)) || { echo "gave up on: $* $(<refusal)" && kubectl get pods && exit 1; } >&2
    sleep 1
  done
}

client() {
  ./lineshaft "$@" --server localhost:50051 --credentials rewinder-credentials --token rewinder-credentials/operator.token
}

reads() { [[ $(client get "$1") == "$2" ]]; }
is_at_speed() { client get plant.lead.speed --unit m/min | awk '{ ok = $1 > 99 && $1 < 101 } END { exit !ok }'; }

# The first argument is the condition that the Job must end in.
job() {
  ./lineshaft deploy "$line/line.toml" --image $image --insecure --test "${@:2}" | kubectl apply -f - >/dev/null
  kubectl wait job/rewinder-test --for=jsonpath='{.status.conditions[0].status}'=True --timeout=1h
  kubectl logs job/rewinder-test | tail -n 1
  kubectl wait job/rewinder-test --for=condition="$1" --timeout=30s
  kubectl delete job/rewinder-test
}

podman build --quiet -f "$here/Containerfile" -t $image .
podman push --quiet $image
podman images $image

echo "== The line in real time"
./lineshaft deploy "$line/line.toml" --image $image >line.yaml
sed -n 's/^#   //p; /^---/q' line.yaml | PATH=.:$PATH bash -e
kubectl apply -f line.yaml >/dev/null
# A forward ends with its pod.
while true; do kubectl port-forward service/rewinder-supervisor 50051 || sleep 1; done >/dev/null 2>&1 &
forwarding=$!
await reads line.state off
await client set line.speed_setpoint "100 m/min"
await client command run
await is_at_speed
sleep 60 # long enough for the kubelet's averages
client status
kubectl get --raw /api/v1/nodes/node/proxy/stats/summary |
  jq -r '.pods[] | "\(.podRef.name): \(.cpu.usageNanoCores / 1e7 | round) % of a core, \(.memory.workingSetBytes / 1e6 | round) MB"'
reads line.fault none

echo "== A new supervisor finds the stored setpoint"
kubectl delete pod --selector app.kubernetes.io/component=supervisor
await reads line.speed_setpoint "1.66667 m/s"
client status
kill $forwarding
kubectl delete deployment --all --cascade=foreground

echo "== Scenarios that pass"
job Complete "$line"/scenarios/{start-run-stop,web-break}.toml
echo "== A scenario that fails"
printf '%s\n' 'duration = "1 s"' 'expect = [{ signal = "line.state", at = "1 s", is = "running" }]' >idle.toml
job Failed idle.toml
echo "== All as expected"
