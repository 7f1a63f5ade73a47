{language: cs}
