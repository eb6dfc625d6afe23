// Package bench holds the benchmarks. Their names are key=value pairs, which
// benchstat can pivot:
//
//	go test -bench Iteration -cpu 1,2 -count 6 ./bench | benchstat -col /kernel -
//
// The environment variable KLNMF_DATA names a folder of real data. Without it a
// stand-in replaces MovieLens, and the benchmarks of fit quality are skipped.
package bench
