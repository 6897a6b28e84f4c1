# Headless, so that a client picks one of the ready pods and knows its address. It resumes there, even while the pod
# terminates. Behind a cluster IP, a new connection would go to any pod but that one.
apiVersion: v1
kind: Service
metadata:
  name: vkferry
  labels:
    app.kubernetes.io/name: vkferryd
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: vkferryd
  ports:
    - name: sessions
      port: 7800
      targetPort: sessions
    - name: metrics
      port: 9780
      targetPort: metrics
