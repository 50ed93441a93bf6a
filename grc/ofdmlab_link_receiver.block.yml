id: ofdmlab_link_receiver
label: Link Receiver
category: '[OFDM Lab]/Modem'

parameters:
- id: profile
  label: Profile
  dtype: raw
  default: ofdmlab.Profile("wifi")
- id: receiver
  label: Clipping receiver
  dtype: enum
  default: none
  options: [none, cs, bpdn, dar, plain-dar, iec, quasi-ml, message-passing]
  option_labels: [none, cs, bpdn (paper), dar, plain-dar (paper), iec,
    quasi-ml (paper), message-passing]
- id: amplifier
  label: Amplifier
  dtype: raw
  default: None
  hide: ${ 'all' if receiver == 'none' else 'none' }
- id: iterations
  label: Iterations
  dtype: raw
  default: None
  hide: ${ 'all' if receiver == 'none' else 'part' }
- id: tracking
  label: Estimate in each symbol
  dtype: enum
  default: none
  options: [none, gain, channel]
  hide: ${ 'part' if tracking == 'none' else 'none' }
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: detector
  label: MIMO detector
  dtype: enum
  default: mmse
  options: [mmse, zf, v-blast, ml]
  hide: ${ 'all' if antennas == 1 else 'part' }
- id: estimator
  label: Channel estimator
  dtype: enum
  default: smoothed
  options: [least-squares, smoothed, lmmse]
  category: Advanced
  hide: part
- id: clip_db
  label: Clipping before the amplifier in dB
  dtype: raw
  default: None
  category: Advanced
  hide: ${ 'part' if clip_db is None else 'none' }
- id: decoder
  label: Convolutional decoder
  dtype: enum
  default: viterbi
  options: [viterbi, bcjr]
  category: Advanced
  hide: part
- id: setting
  label: Diagnose anew for each
  dtype: raw
  default: '""'
  hide: part
- id: sample_rate
  label: Sample rate (Hz)
  dtype: raw
  default: None
  hide: ${ 'part' if sample_rate is None else 'none' }
- id: offset_hz
  label: Signal above centre (Hz)
  dtype: real
  default: '0'
  hide: ${ 'part' if offset_hz == 0 else 'none' }

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ antennas }

outputs:
- domain: message
  id: pdus
  optional: true
- domain: message
  id: failed
  optional: true
- domain: message
  id: reports
  optional: true

asserts:
- ${ 1 <= antennas <= 8 }
- ${ tracking != 'channel' or len(profile.pilot_carriers) > 0 }

templates:
  imports: from gnuradio import ofdmlab
  make: ofdmlab.link_receiver(${profile}, '${receiver}', ${amplifier}, ${iterations}, '${tracking}',
    ${antennas}, '${estimator}', ${clip_db}, '${decoder}', '${detector}', ${sample_rate}, ${offset_hz})
  callbacks:
  - set_setting(${setting})

documentation: >-
  Finds and decodes the frames of a Link Transmitter that has the same profile, at any input
  level and up to 4 carrier spacings off tune.


  Each PDU's metadata holds start, crc_ok, snr_db, evm_db, carrier_offset, clock_offset_ppm,
  iq_gain_db, iq_phase_deg, phase_noise_deg, and channel and snr for each data carrier, lowest
  first. Frames with a bad CRC go to failed.


  When nothing arrives, the console says why. To show that in a window, use a Status Line on
  diagnosis.


  Amplifier: with None, a clipping receiver learns it from the frames.


  Antennas: the inputs must be aligned to the sample and share one oscillator, as the channels of
  one radio do. Their gains may differ. A frame of several streams needs as many antennas, and the
  detector tells them apart.


  Give the sample rate if it is not the waveform's own, and the signal's place if it is not at the
  centre: the block then resamples and shifts.


  Name the sliders under "Diagnose anew for each", and it forgets what came before one moved.


  In the manual: reference/blocks/link_receiver.html

file_format: 1
