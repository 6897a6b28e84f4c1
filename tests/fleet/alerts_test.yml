# For `promtool test rules`.
rule_files:
  - ../../deploy/prometheus/alerts.yml

tests:
  - name: a restart is no outage
    interval: 1m
    input_series:
      - {series: 'up{job="vkferry", instance="gone"}', values: 0x10}
      - {series: 'up{job="vkferry", instance="restarted"}', values: 1x7 0 0 0}
      - {series: 'up{job="other", instance="other"}', values: 0x10}
    alert_rule_test:
      - eval_time: 10m
        alertname: VkferryDaemonDown
        exp_alerts:
          - exp_labels: {severity: warning, job: vkferry, instance: gone}
            exp_annotations: {summary: vkferryd on gone does not answer.}

  - name: the fleet is closed once its last usable host drains
    interval: 1m
    input_series:
      - {series: 'vkferry_devices_healthy{instance="broken"}', values: 0x20}
      - {series: 'vkferry_draining{instance="broken"}', values: 0x20}
      - {series: 'vkferry_sessions{instance="broken"}', values: 0x20}
      - {series: 'vkferry_max_sessions{instance="broken"}', values: 10x20}
      - {series: 'vkferry_devices_healthy{instance="full"}', values: 1x20}
      - {series: 'vkferry_draining{instance="full"}', values: 0x20}
      - {series: 'vkferry_sessions{instance="full"}', values: 10x20}
      - {series: 'vkferry_max_sessions{instance="full"}', values: 10x20}
      - {series: 'vkferry_devices_healthy{instance="last"}', values: 1x20}
      - {series: 'vkferry_draining{instance="last"}', values: 0x10 1x9}
      - {series: 'vkferry_sessions{instance="last"}', values: 9x20}
      - {series: 'vkferry_max_sessions{instance="last"}', values: 10x20}
    alert_rule_test:
      - {eval_time: 10m, alertname: VkferryNoHostTakesSessions, exp_alerts: []}
      - eval_time: 15m
        alertname: VkferryNoHostTakesSessions
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Every host is down, out of order, draining or full."}
      - eval_time: 15m
        alertname: VkferryDeviceOutOfOrder
        exp_alerts:
          - exp_labels: {severity: warning, instance: broken}
            exp_annotations: {summary: A device of broken is out of order. Its /healthz says why.}
      - eval_time: 15m
        alertname: VkferryHostNearlyFull
        exp_alerts:
          - exp_labels: {severity: warning, instance: full}
            exp_annotations: {summary: full is near its --max-sessions.}

  - name: one crash and the refusals of a draining host are no alarm
    interval: 1m
    input_series:
      - {series: 'vkferry_worker_crashes_total{instance="once"}', values: 0x7 1x7}
      - {series: 'vkferry_worker_crashes_total{instance="often"}', values: 0+1x15}
      - {series: 'vkferry_refusals_total{instance="once", reason="draining"}', values: 0+1x15}
      - {series: 'vkferry_refusals_total{instance="often", reason="no_worker"}', values: 0+1x15}
    alert_rule_test:
      - eval_time: 15m
        alertname: VkferryWorkersCrash
        exp_alerts:
          - exp_labels: {severity: warning, instance: often}
            exp_annotations: {summary: Workers on often keep crashing.}
      - eval_time: 15m
        alertname: VkferrySessionsRefused
        exp_alerts:
          - exp_labels: {severity: warning, instance: often, reason: no_worker}
            exp_annotations: {summary: "often turns sessions away: no_worker."}
