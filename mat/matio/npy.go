package matio

const npyMagic = "\x93NUMPY"
