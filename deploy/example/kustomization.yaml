# A site's own settings, on top of the generated manifests:
#   lineshaft deploy lines/rewinder/line.toml > deploy/example/line.yaml
#   kubectl apply -k deploy/example
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mill
resources:
  - line.yaml
images:
  - name: localhost/lineshaft
    newName: registry.example.com/mill/lineshaft
patches:
  - target:
      kind: PersistentVolumeClaim
    patch: |
      - { op: add, path: /spec/storageClassName, value: block }
  # Each cycle takes several trips through the router, so keep the pods on machines near each other.
  - target:
      kind: Deployment|Job
    patch: |
      - { op: add, path: /spec/template/spec/nodeSelector, value: { example.com/area: machine-room } }
