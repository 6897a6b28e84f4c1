# Draws the example on one of the fleet's GPUs, from a pod that has none. The Secret vkferry-client-token is yours to
# create: see docs/fleets.md.
apiVersion: batch/v1
kind: Job
metadata:
  name: vkferry-example
spec:
  backoffLimit: 2
  ttlSecondsAfterFinished: 600
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 7800
        runAsGroup: 7800
        fsGroup: 7800
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: example
          image: vkferry-client
          imagePullPolicy: IfNotPresent
          command: [vkferry, run, --, vkferry-example, /output/example.png]
          env:
            # From another namespace: tls://vkferry.NAMESPACE:7800
            - name: VKFERRY_SERVER
              value: tls://vkferry:7800
            - name: VKFERRY_TOKEN_FILE
              value: /etc/vkferry/token
            - name: VKFERRY_STATS
              value: "-"
          resources:
            requests:
              cpu: 100m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: token
              mountPath: /etc/vkferry
              readOnly: true
            - name: output
              mountPath: /output
      volumes:
        - name: token
          secret:
            secretName: vkferry-client-token
            defaultMode: 0440
            items:
              - key: token
                path: token
        - name: output
          emptyDir: {}
