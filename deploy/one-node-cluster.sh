#!/usr/bin/env bash
# Runs a command beside a Kubernetes cluster of one node, with a registry at localhost:5000 and one free volume.
# The cluster has namespaces of its own, with no way out, and ends with the command. It needs root.
# docs/kubernetes.md lists the programs that it uses.
#
# Usage: deploy/one-node-cluster.sh COMMAND...
set -euo pipefail

if [[ $$ != 1 ]]; then
  (($#)) || { echo "usage: $0 COMMAND..." >&2 && exit 2; }
  exec unshare --net --mount --uts --ipc --cgroup --pid --mount-proc --fork --kill-child "$0" "$@"
fi

node=10.200.0.1 pods=10.200.0.0/24 services=10.201.0.0/24
work=/run/cluster
export KUBECONFIG=$work/kubeconfig
unset {http,https,all}_proxy {HTTP,HTTPS,ALL}_PROXY

# Whatever the programs keep goes with the mount namespace, and the kernel's settings stay as they are.
isolate() {
  mount --make-rshared /
  for folder in /run /var/lib /var/log; do mount -t tmpfs tmpfs "$folder"; done
  # The kubelet would write these, so it gets files in their place.
  for setting in kernel/panic{,_on_oops} vm/{overcommit_memory,panic_on_oom}; do
    cat "/proc/sys/$setting" >"/run/${setting#*/}"
    mount --bind "/run/${setting#*/}" "/proc/sys/$setting"
  done
  # Mounted again, the control groups have ours as their root.
  grep -E '^\S+ \S+ cgroup2? ' /proc/mounts | while read -r _ folder kind options _; do
    umount "$folder" && mount -t "$kind" -o "$options" "$kind" "$folder"
  done
  hostname node
  ip link set lo up
  ip link add pods type bridge
  ip address add "$node/24" dev pods
  ip link set pods up
  ip route add default dev pods
  echo 1 >/proc/sys/net/ipv4/ip_forward
  mkdir -p $work/{cni,volume}
  chmod 777 $work/volume
}

daemon() { "$@" >"/var/log/$1.log" 2>&1 & }

await() {
  local deadline=$((SECONDS + 120))
  until "$@" >/var/log/await.log 2>&1; do
    ((SECONDS < deadline)) || { echo "gave up on: $*" && tail /var/log/*.log && exit 1; } >&2
    sleep 0.5
  done
}

start_control_plane() {
  openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=cluster -addext "subjectAltName=IP:127.0.0.1,IP:$node" \
    -keyout key.pem -out certificate.pem 2>/dev/null
  local token
  token=$(openssl rand -hex 16)
  echo "$token,admin,admin,system:masters" >tokens.csv
  kubectl config set-cluster node --server https://127.0.0.1:6443 --certificate-authority certificate.pem
  kubectl config set-credentials admin --token "$token"
  kubectl config set-context node --cluster node --user admin
  kubectl config use-context node
  daemon etcd --data-dir etcd
  daemon kube-apiserver --etcd-servers http://127.0.0.1:2379 --watch-cache=false --advertise-address $node \
    --service-cluster-ip-range $services --token-auth-file tokens.csv --authorization-mode RBAC \
    --tls-cert-file certificate.pem --tls-private-key-file key.pem --kubelet-preferred-address-types InternalIP \
    --service-account-issuer cluster --service-account-key-file key.pem --service-account-signing-key-file key.pem
  await kubectl get --raw /readyz
  daemon kube-controller-manager --kubeconfig $KUBECONFIG --leader-elect=false --service-account-private-key-file key.pem
  daemon kube-scheduler --kubeconfig $KUBECONFIG --leader-elect=false
}

start_registry() {
  echo "{ version: 0.1, http: { addr: '127.0.0.1:5000' }, storage: { filesystem: { rootdirectory: $work/images } } }" >registry.yaml
  daemon docker-registry serve registry.yaml
  printf '[[registry]]\nlocation = "localhost:5000"\ninsecure = true\n' >registries.conf
  export CONTAINERS_REGISTRIES_CONF=$work/registries.conf
  mkdir pause && cp "$(command -v catatonit)" pause
  printf 'FROM scratch\nCOPY catatonit /\nENTRYPOINT ["/catatonit", "-P"]\n' >pause/Containerfile
  podman build --quiet --tag localhost:5000/pause pause
  await podman push localhost:5000/pause
}

start_node() {
  cat >cni/pods.conflist <<END
{ "cniVersion": "1.0.0", "name": "pods", "plugins": [{ "type": "bridge", "bridge": "pods", "hairpinMode": true,
  "ipam": { "type": "host-local", "subnet": "$pods", "routes": [{ "dst": "0.0.0.0/0" }] } }] }
END
  cat >containerd.toml <<END
version = 2
disabled_plugins = ["io.containerd.internal.v1.opt"]
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "localhost:5000/pause"
restrict_oom_score_adj = true
cni = { bin_dir = "/usr/lib/cni", conf_dir = "$work/cni" }
END
  cat >kubelet.yaml <<END
apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
authentication: { anonymous: { enabled: true }, webhook: { enabled: false } }
authorization: { mode: AlwaysAllow }
oomScoreAdj: 0
failSwapOn: false
clusterDomain: cluster.local
clusterDNS: [$node]
resolvConf: ""
END
  printf '.:53 {\n kubernetes cluster.local {\n  kubeconfig %s node\n }\n}\n' $KUBECONFIG >Corefile
  daemon containerd --config containerd.toml
  await test -S /run/containerd/containerd.sock
  daemon kubelet --config kubelet.yaml --kubeconfig $KUBECONFIG --node-ip $node --volume-plugin-dir $work/plugins
  daemon kube-proxy --kubeconfig $KUBECONFIG --cluster-cidr $pods --conntrack-max-per-core 0 --oom-score-adj 0
  daemon coredns
  await kubectl wait node/node --for condition=Ready
  await kubectl get serviceaccount default
  kubectl apply --filename - <<END
{ "apiVersion": "v1", "kind": "PersistentVolume", "metadata": { "name": "volume" },
  "spec": { "capacity": { "storage": "1Gi" }, "accessModes": ["ReadWriteOnce"], "hostPath": { "path": "$work/volume" } } }
END
}

isolate
pushd $work >/dev/null
{ start_control_plane; start_registry; start_node; } >/dev/null
popd >/dev/null
"$@"
