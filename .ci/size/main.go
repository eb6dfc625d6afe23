// Size is built with and without the tag fit, to measure what a call of Fit adds
// to a program.
package main

import "fmt"

var work = func() any { return nil }

func main() { fmt.Println(work()) }
