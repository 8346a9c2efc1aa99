//! The pods, and the Deployments and the Job that keep them.

use serde_json::{Value, json};

use super::files;
use super::plan::{Part, Plan, ROUTER, Role, ZENOH};
use super::secret::Secret;

/// The user and group of deploy/Containerfile.
const USER: u32 = 65532;
const CREDENTIALS_FOLDER: &str = "/etc/lineshaft/credentials";
const STATE: &str = "state";
const STATE_VOLUME: &str = "/var/lib/lineshaft";

pub(super) fn state_claim(plan: &Plan<'_>) -> Value {
    let spec = json!({ "accessModes": ["ReadWriteOnce"], "resources": { "requests": { "storage": "1Gi" } } });
    plan.object("v1", "PersistentVolumeClaim", STATE, json!({ "spec": spec }))
}

/// The Deployment or Job of `part`.
pub(super) fn of(plan: &Plan<'_>, part: &Part, secret: Option<&Secret<'_>>) -> Value {
    let mut template = pod(plan, part, secret);
    if let Role::Test(test) = &part.role {
        template["spec"]["restartPolicy"] = "Never".into();
        // Lockstep repeats exactly, so a second try would fail too.
        let spec = json!({ "backoffLimit": 0, "activeDeadlineSeconds": test.deadline.as_secs(), "template": template });
        return plan.object("batch/v1", "Job", &part.component, json!({ "spec": spec }));
    }
    let spec = json!({
        "replicas": 1,
        // A line refuses a second node of one name, a store has one owner, and two routers would split the line.
        "strategy": { "type": "Recreate" },
        "selector": { "matchLabels": plan.labels(&part.component) },
        "template": template,
    });
    plan.object("apps/v1", "Deployment", &part.component, json!({ "spec": spec }))
}

fn pod(plan: &Plan<'_>, part: &Part, secret: Option<&Secret<'_>>) -> Value {
    let mut metadata = json!({ "labels": plan.labels(&part.component) });
    let mut env = vec![json!({ "name": "LINESHAFT_LOG", "value": "json" })];
    let (mut volumes, mut mounts) = (Vec::new(), Vec::new());
    let mut mount = |name: &str, path: &str, kind: &str, source: Value| {
        volumes.push(json!({ "name": name, kind: source }));
        mounts.push(json!({ "name": name, "mountPath": path, "readOnly": name != STATE }));
    };
    if !matches!(part.role, Role::Router) {
        mount("files", files::FOLDER, "configMap", json!({ "name": plan.name(files::COMPONENT) }));
        // Pods are replaced when the line file's meaning changes, and not for a new comment.
        metadata["annotations"] = json!({ "lineshaft/signature": format!("{:08x}", plan.signature) });
    }
    if let Some(signature) = part.traffic.signature {
        metadata["annotations"]["lineshaft/fieldbuses"] = format!("{signature:08x}").into();
    }
    if matches!(part.role, Role::Supervisor) {
        mount(STATE, STATE_VOLUME, "persistentVolumeClaim", json!({ "claimName": plan.name(STATE) }));
    }
    if let Some(secret) = secret {
        mount("credentials", CREDENTIALS_FOLDER, "secret", secret.share_of(part));
        env.push(json!({ "name": "LINESHAFT_CREDENTIALS", "value": CREDENTIALS_FOLDER }));
    }
    let mut container = json!({
        "name": "lineshaft",
        "image": plan.image,
        "args": arguments(plan, part, secret.is_some()),
        "env": env,
        "volumeMounts": mounts,
        // No CPU limit: throttling holds a process up for about as long as the watchdogs allow.
        "resources": { "requests": { "cpu": "100m", "memory": "64Mi" }, "limits": { "memory": "256Mi" } },
        "securityContext": {
            "allowPrivilegeEscalation": false,
            "capabilities": { "drop": ["ALL"] },
            "readOnlyRootFilesystem": true,
        },
    });
    // No `ports` are declared: Kubernetes does not need them, and podman would publish them on its host.
    if let Some(port) = part.port() {
        // The port is bound before the wait for the router, so no pod is killed for another's absence.
        // It is tried no more after that: the router would log each try, and a waiting pod's backlog would fill.
        let target = json!({ "port": port.number });
        container["startupProbe"] =
            json!({ "tcpSocket": target, "periodSeconds": 2, "failureThreshold": 150 });
        // gRPC answers only once the line is joined, but the kubelet cannot ask it over TLS.
        if part.serves_grpc() && secret.is_none() {
            container["readinessProbe"] = json!({ "grpc": target, "periodSeconds": 5, "timeoutSeconds": 3 });
        }
    }
    let mut pod = json!({
        "metadata": metadata,
        "spec": {
            "automountServiceAccountToken": false,
            "enableServiceLinks": false,
            "securityContext": {
                "runAsNonRoot": true,
                "runAsUser": USER,
                "runAsGroup": USER,
                "fsGroup": USER,
                "seccompProfile": { "type": "RuntimeDefault" },
            },
            "containers": [container],
            "volumes": volumes,
        },
    });
    if part.traffic.has_low_port {
        // Modbus has port 502. Unlike a capability, this works for a user other than root.
        pod["spec"]["securityContext"]["sysctls"] =
            json!([{ "name": "net.ipv4.ip_unprivileged_port_start", "value": "0" }]);
    }
    pod
}

fn arguments(plan: &Plan<'_>, part: &Part, secure: bool) -> Vec<String> {
    let path = |file: &str| format!("{}/{file}", files::FOLDER);
    let (command, rest) = match &part.role {
        Role::Router => ("router", Vec::new()),
        Role::Supervisor => ("supervisor", vec![format!("--state={STATE_VOLUME}/store")]),
        Role::Node => ("node", vec![part.identity.clone()]),
        Role::Plant => ("plant", Vec::new()),
        Role::Test(test) => ("test", test.scenarios.iter().map(|file| path(file)).collect()),
    };
    let mut words = vec![command.to_owned()];
    if !matches!(part.role, Role::Router) {
        words.push(path(files::LINE_FILE));
        words.extend(rest);
        words.push(format!("--router={}:{}", plan.name(ROUTER), ZENOH.number));
    }
    if let Some(port) = part.port() {
        let option = if part.serves_grpc() { "grpc" } else { "listen" };
        words.push(format!("--{option}=0.0.0.0:{}", port.number));
        words.extend((!secure).then(|| "--insecure".to_owned()));
    }
    words
}
