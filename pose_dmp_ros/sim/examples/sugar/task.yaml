steps: [scoop, pour, retreat]
