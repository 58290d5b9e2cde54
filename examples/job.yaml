# Do these PCR assays still detect every genome?
# The genomes, the assays and the logs in this folder are simulated.
corpus: out/corpus
inputs: [genomes.fa]
output: out/results
queries:
  - name: assays
    assay: {file: assays.tsv}
    # alert: fail     # would exit with 3 when an assay fails on new genomes,
    # threshold: 5%   # and at least this share of them
