{number: 1}
