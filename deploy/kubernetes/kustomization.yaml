# The Secret vkferry-tokens is yours to create: see docs/fleets.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - daemonset.yaml
  - service.yaml
images:
  - name: vkferry-server
    # Where you have pushed it
    newName: vkferry-server
    newTag: latest
