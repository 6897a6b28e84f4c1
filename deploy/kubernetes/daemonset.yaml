apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: vkferryd
  labels:
    app.kubernetes.io/name: vkferryd
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: vkferryd
  # The old pod holds the GPU until it has drained, so the new one cannot start beside it.
  updateStrategy:
    type: RollingUpdate
    rollingUpdate:
      maxUnavailable: 1
  # Clients must know the new pod before the next one leaves.
  minReadySeconds: 40
  template:
    metadata:
      labels:
        app.kubernetes.io/name: vkferryd
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9780"
    spec:
      nodeSelector:
        vkferry/serve: "true"
      tolerations:
        - key: nvidia.com/gpu
          operator: Exists
          effect: NoSchedule
      # The preStop pause, then --grace, then time for the workers to exit
      terminationGracePeriodSeconds: 3660
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 7800
        runAsGroup: 7800
        fsGroup: 7800
        # For AMD and Intel, the group that owns /dev/dri/renderD* on the nodes:
        # supplementalGroups: [110]
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: vkferryd
          image: vkferry-server
          imagePullPolicy: IfNotPresent
          args:
            - --listen=tls://0.0.0.0:7800
            - --token-file=/etc/vkferry/tokens
            - --metrics=0.0.0.0:9780
            - --cache=/var/cache/vkferry
            - --grace=3600
            - --log-format=json
          env:
            # Without its GPU, the pod would serve Mesa's software device and look healthy.
            - name: VK_LOADER_DRIVERS_DISABLE
              value: "lvp_*"
          ports:
            - name: sessions
              containerPort: 7800
            - name: metrics
              containerPort: 9780
          resources:
            requests:
              cpu: "1"
              memory: 1Gi
            limits:
              # Or amd.com/gpu, gpu.intel.com/i915 or gpu.intel.com/xe
              nvidia.com/gpu: 1
          # An answer may have to wait 20 s for the driver to load.
          readinessProbe:
            httpGet:
              path: /healthz
              port: metrics
            periodSeconds: 5
            timeoutSeconds: 25
            failureThreshold: 2
          # Not /healthz: one lost device is no reason to end the sessions on the others.
          livenessProbe:
            httpGet:
              path: /metrics
              port: metrics
            periodSeconds: 30
            timeoutSeconds: 25
            failureThreshold: 3
          lifecycle:
            # A terminating pod leaves the Service at once, but DNS caches name it for up to 30 s more. Until then it
            # has to take new sessions.
            preStop:
              exec:
                command: [sleep, "40"]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            # The whole folder, since a subPath would never see the Secret change.
            - name: tokens
              mountPath: /etc/vkferry
              readOnly: true
            - name: cache
              mountPath: /var/cache/vkferry
      volumes:
        - name: tokens
          secret:
            secretName: vkferry-tokens
            defaultMode: 0440
            items:
              - key: tokens
                path: tokens
        - name: cache
          emptyDir: {}
