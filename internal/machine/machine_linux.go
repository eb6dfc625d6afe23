package machine

import (
	"math"
	"syscall"
)

// readFile is a [reader]. Package os would add much more to a host.
func readFile(path string) string {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return ""
	}
	defer syscall.Close(fd)
	var text []byte
	var block [1024]byte
	for {
		n, _ := syscall.Read(fd, block[:])
		if n <= 0 {
			return string(text)
		}
		text = append(text, block[:n]...)
	}
}

func systemMemory() float64 {
	limit := math.Inf(1)
	if info := new(syscall.Sysinfo_t); syscall.Sysinfo(info) == nil {
		limit = (float64(info.Totalram) + float64(info.Totalswap)) * float64(info.Unit)
	}
	if space := new(syscall.Rlimit); syscall.Getrlimit(syscall.RLIMIT_AS, space) == nil {
		// Go reserves a gigabyte or more of addresses that it never uses.
		mapped, rest := number(readFile("/proc/self/statm"))
		if resident, _ := number(rest); resident < math.Inf(1) {
			const usable = 0.8     // as freed addresses lie scattered
			const arena = 64 << 20 // the heap takes addresses in such pieces, so the last may not fit
			left := float64(space.Cur) - (mapped-resident)*float64(syscall.Getpagesize())
			limit = min(limit, usable*max(left-arena, left/4))
		}
		limit = min(limit, float64(space.Cur))
	}
	return limit
}
