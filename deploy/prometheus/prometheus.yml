# Scrapes daemons that run with `--metrics 0.0.0.0:9780`. Put your hosts under `targets`.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alerts know the job by this name.
  - job_name: vkferry
    static_configs:
      - targets:
          - 192.0.2.11:9780
          - 192.0.2.12:9780
          - 192.0.2.13:9780
