# Eight scattered cells on four fading channels. Each seed draws another network and other means.
slots: 50_000
topology: {cells: 8, generate: geometric, degree: 3}
channels: {count: 4, means: {uniform: [5, 100]}}
radio: {max_rate: 175}
