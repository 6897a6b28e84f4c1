groups:
  - name: vkferry
    rules:
      - alert: VkferryDaemonDown
        expr: up{job="vkferry"} == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "vkferryd on {{ $labels.instance }} does not answer."

      - alert: VkferryDeviceOutOfOrder
        expr: vkferry_devices_healthy == 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: "A device of {{ $labels.instance }} is out of order. Its /healthz says why."

      - alert: VkferryNoHostTakesSessions
        expr: absent(vkferry_devices_healthy == 1 and vkferry_draining == 0 and vkferry_sessions < vkferry_max_sessions)
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "Every host is down, out of order, draining or full."

      - alert: VkferryHostNearlyFull
        expr: vkferry_sessions / vkferry_max_sessions > 0.9
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} is near its --max-sessions."

      # One crash is most likely one program's invalid use of Vulkan.
      - alert: VkferryWorkersCrash
        expr: increase(vkferry_worker_crashes_total[15m]) > 3
        labels:
          severity: warning
        annotations:
          summary: "Workers on {{ $labels.instance }} keep crashing."

      # The other reasons come with any update or port scan, or with a client's wrong token.
      - alert: VkferrySessionsRefused
        expr: increase(vkferry_refusals_total{reason=~"max_sessions|max_tenant_sessions|no_worker"}[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} turns sessions away: {{ $labels.reason }}."
