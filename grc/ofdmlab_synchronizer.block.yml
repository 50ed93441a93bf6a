id: ofdmlab_synchronizer
label: Synchronizer
category: '[OFDM Lab]/Synchronization'

parameters:
- id: profile
  label: Profile
  dtype: raw
  default: ofdmlab.Profile("wifi")
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: streams
  label: Streams
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: detector
  label: MIMO detector
  dtype: enum
  default: mmse
  options: [mmse, zf, v-blast, ml]
  hide: ${ 'all' if streams == 1 else 'none' }
- id: plots
  label: Outputs for plots
  dtype: enum
  default: none
  options: [none, metric, all]
  option_labels: [None, Timing metric, Timing metric and offsets]
  hide: part
- id: codebook
  label: Codebook (index modulation)
  dtype: raw
  default: None
  category: Advanced
  hide: ${ 'part' if codebook is None else 'none' }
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
- id: setting
  label: Diagnose anew for each
  dtype: raw
  default: '""'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ antennas }

outputs:
- label: grid
  domain: stream
  dtype: complex
  vlen: ${ profile.fft_len * streams }
- label: metric
  domain: stream
  dtype: float
  hide: ${ plots == 'none' }
- label: cfo
  domain: stream
  dtype: float
  hide: ${ plots != 'all' }
- label: ppm
  domain: stream
  dtype: float
  hide: ${ plots != 'all' }
- domain: message
  id: reports
  optional: true
  hide: ${ antennas == 1 }

asserts:
- ${ 1 <= streams <= min(antennas, 4) }
- ${ 1 <= antennas <= 8 }

templates:
  imports: from gnuradio import ofdmlab
  make: ofdmlab.synchronizer(${profile}, ${antennas}, ${codebook}, ${sample_rate}, ${offset_hz},
    ${streams}, '${detector}')
  callbacks:
  - set_setting(${setting})

documentation: >-
  Finds the frames of a Preamble Inserter or a Link Transmitter in samples that have no tags,
  follows their carrier and clock, and gives out the payload's grids. It takes the Demodulator's
  place. Each frame is tagged with its number, length, plan, channel and noise.


  metric is Schmidl and Cox's timing metric, from 0 to 1, which peaks at each preamble. cfo is each
  frame's carrier offset in carrier spacings, and ppm its sample clock offset.


  Streams: of a transmitter with several antennas. The detector tells them apart, and the blocks after
  it take ofdmlab.stream_profile(profile, streams). reports is for a Preamble Inserter to steer by.


  When nothing arrives, the console says why. To show that in a window, use a Status Line on
  diagnosis.


  Give the sample rate if it is not the waveform's own, and the signal's place if it is not at the
  centre: the block then resamples and shifts.


  Name the sliders under "Diagnose anew for each", and it forgets what came before one moved.


  In the manual: reference/blocks/synchronizer.html

file_format: 1
