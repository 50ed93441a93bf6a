version: 1
scenario:
  profile:
    preset: full256
    cp_len: 16
  channel:
    model: equal-taps
    taps: 10
  code: none
  payload_bytes: 48
  stop:
    frame_errors: 1000
    frames: 5
variants:
  QPSK:
    loading:
      bits_per_carrier: 1.5
      allowed_bits:
      - 2
    snr_db:
    - 10
    - 15
    - 20
    - 25
    - 30
    - 34
    - 38
  SIM:
    index_modulation:
      scheme: sim
      group: 4
      active: 2
      order: 4
      interleaved: false
    snr_db:
    - 10
    - 15
    - 20
    - 25
    - 30
    - 34
    - 38
  LPIM:
    index_modulation:
      scheme: lpim
      group: 4
      active: 2
      order: 4
    snr_db:
    - 10
    - 12
    - 14
    - 16
    - 18
parameters:
  ber: 0.0001
