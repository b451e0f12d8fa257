seed: 2024
