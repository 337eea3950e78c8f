# The authors' Fig07: 7 cells on 4 two-state channels, for a sweep over SMILE's epsilon.
#
# The stable allocation is 4, 2, 3, 1, 4, 1, 3, with a sum rate of 40.7944. To sweep it:
#   smilenet sweep paper-fig07 --vary policy.epsilon=0,0.05,0.5
#
# Theirs, from Didi and Cohen's parameter files: the size, the length, the neighbors, `stay` and
# those three values of epsilon.
# Inferred: the rates. Their file draws them with MATLAB's 10*rand(2,28) from seed 1, which we take
# to equal numpy's RandomState(1), a pair for each cell and channel. It lists the edges 1-3 and 2-3
# one way only, and we keep both. The stable allocation is the same without them.
# Ours: SMILE's other settings, which are the defaults.
seed: 1
slots: 10_000_000
topology:
  cells: 7
  edges: [[1, 2], [1, 3], [1, 4], [2, 3], [2, 5], [2, 6], [2, 7], [3, 4], [3, 5], [4, 7],
          [5, 6], [5, 7], [6, 7]]
channels:
  model: gilbert-elliott
  stay: [0.6, 0.8, 0.7, 0.9]
  bad:
    - [4.170220, 0.001144, 0.923386, 1.862602]
    - [3.967675, 4.191945, 2.044522, 0.273876]
    - [4.173048, 1.403869, 8.007446, 3.134242]
    - [8.763892, 0.390548, 1.698304, 0.983468]
    - [5.331653, 3.155156, 6.865009, 0.182883]
    - [7.481657, 2.804440, 1.032260, 2.936141]
    - [1.300286, 0.193670, 2.116281, 0.533625]
  good:
    - [7.203245, 3.023326, 1.467559, 3.455607]
    - [5.388167, 6.852195, 8.781174, 6.704675]
    - [5.586898, 1.981015, 9.682616, 6.923226]
    - [8.946067, 0.850442, 8.781425, 4.211076]
    - [9.578895, 6.918771, 8.346257, 7.501443]
    - [9.888611, 7.892793, 4.478935, 9.085955]
    - [2.877753, 6.788355, 2.655467, 4.915732]
policy: smile
