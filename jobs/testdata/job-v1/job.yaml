corpus: archive
inputs: [logs]
output: results
queries:
  - name: hits
    search: {patterns: [HIT]}
    alert: found
