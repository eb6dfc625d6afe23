// Package bench holds the benchmarks. This takes about a minute, and begins by comparing the solvers,
// the fused pass and GEMM on the paper's three problems:
//
//	go test -bench . ./bench
//
// The flag -long adds those that take minutes or gigabytes, or that measure quality. Their names are
// key=value pairs, which benchstat can pivot:
//
//	go test -run '^$' -bench Iteration -cpu 1,2 -count 6 ./bench -long | benchstat -col /kernel -
//
// The environment variable KLNMF_DATA names a folder of real data. Without it a
// stand-in replaces MovieLens, and the benchmarks of fit quality are skipped.
package bench
