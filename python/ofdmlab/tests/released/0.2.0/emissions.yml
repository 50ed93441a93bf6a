version: 1
profile: {preset: wifi, oversampling: 3}
amplifier: {model: rapp, backoff_db: 8}
payload_bytes: 100
snr_db: 8
stop: {frame_errors: 10, frames: 100}
