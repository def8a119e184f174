# Alerts for the /metrics of `mc149 dashboard`, scraped as the job "mc149". Name this file under rule_files.
groups:
  - name: mc149
    rules:
      - alert: Mc149DashboardBlind
        expr: up{job="mc149"} == 0 or mc149_dashboard_broker_connected == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The dashboard is down or has no broker, so no gateway is watched.

      # mc149_up allows each gateway three of its own health periods: 30 s, or 45 minutes on a metered link.
      # Without the broker every gateway looks silent, and one alert is enough.
      - alert: Mc149GatewaySilent
        expr: (mc149_up == 0 unless mc149_parked == 1) and on (job, instance) mc149_dashboard_broker_connected == 1
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Gateway {{ $labels.gateway }} is offline or silent. Check its power and network."

      # A vehicle that is switched off where it parked is no trouble, until that lasts.
      - alert: Mc149ParkedLong
        expr: mc149_parked == 1
        for: 7d
        labels: { severity: warning }
        annotations:
          summary: "Gateway {{ $labels.gateway }} has been parked and off for a week. Check it, or retire it."

      - alert: Mc149SettingsLag
        expr: mc149_settings_lag == 1 and mc149_up == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Gateway {{ $labels.gateway }} does not have its desired settings. mc149 list says why."

      - alert: Mc149ForwardingBehind
        expr: mc149_dashboard_forward_behind_seconds > 600 or mc149_dashboard_forward_failing{cause="history"} > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "The dashboard is behind with {{ $labels.to }}. Its page says why."

      - alert: Mc149ForwardingLost
        expr: increase(mc149_dashboard_forward_lost_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "The dashboard gave up messages for {{ $labels.to }}. Its log says why."

      # Its pings keep the will from being sent, so only the period shows that a metered gateway has fallen silent.
      - alert: Mc149HealthOverdue
        expr: mc149_last_message_age_seconds > mc149_health_period_seconds + 60
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Gateway {{ $labels.gateway }} has missed its health message. Check its network."

      - alert: Mc149ModuleDown
        expr: mc149_state{state="down"} == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Gateway {{ $labels.gateway }} hears nothing from its module. Check the USB cable."

      # Long enough for a tunnel, and for the 12.5 minutes in which a cold module learns the leap seconds.
      - alert: Mc149Alarm
        expr: mc149_alarm{alarm!~"no-port|no-data|no-frames"} == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Gateway {{ $labels.gateway }} raises {{ $labels.alarm }}. The dashboard gives the remedy."

      - alert: Mc149FewSatellites
        expr: mc149_satellites_used < 6 and mc149_fix == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Gateway {{ $labels.gateway }} uses only {{ $value }} satellites. Check its view of the sky."

      - alert: Mc149ClockOffset
        expr: abs(mc149_pps_offset_seconds) > 0.001
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The clock of {{ $labels.gateway }} is {{ $value | humanizeDuration }} out. Check chrony."

      - alert: Mc149ClockOff
        expr: mc149_alarm{alarm="clock-off"} == 1
        labels: { severity: critical }
        annotations:
          summary: "The clock of {{ $labels.gateway }} is beyond its time-limit. Check chrony and the pulse."

      - alert: Mc149Holdover
        expr: mc149_holdover_seconds > 300
        labels: { severity: warning }
        annotations:
          summary: "Gateway {{ $labels.gateway }} has had no offset for {{ $value | humanizeDuration }}."

      - alert: Mc149AntennaFading
        expr: mc149_antenna_change_db < -3
        for: 6h
        labels: { severity: warning }
        annotations:
          summary: "The signals at {{ $labels.gateway }} are {{ $value }} dB from usual. Check its antenna."

      - alert: Mc149PositionsDropped
        expr: increase(mc149_dropped_positions_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "Gateway {{ $labels.gateway }} gave up positions. Raise its spool-size or interval."

      - alert: Mc149MessagesSkipped
        expr: rate(mc149_dashboard_skipped_messages_total[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The dashboard skips messages ({{ $labels.reason }}). Look for a stray publisher, or on overflow raise --max-gateways."
