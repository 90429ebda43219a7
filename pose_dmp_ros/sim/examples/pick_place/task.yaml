steps: [pick, place, withdraw]
