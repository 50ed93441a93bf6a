version: 1
channel: {model: file, path: channel.csv}
loading: {algorithm: file, path: plan.csv}
amplifier: {model: file, path: amplifier-rapp.json, backoff_db: 7}
radio: {carrier_offset_hz: 2000, iq_gain_db: 0.2}
snr_db: 13
stop: {frame_errors: 100, frames: 100}
vary: {receiver: [none, iec]}
