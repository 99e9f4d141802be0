upper:
  variables: {x: }
  minimize: x*y
lower:
  variables: [y]
  minimize: [(x - y)^2, 'y^4']
