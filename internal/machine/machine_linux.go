package machine

import (
	"math"
	"syscall"
)

// controlGroup returns one of the settings of a container, or "". Package os would add
// much more to a host.
func controlGroup(name string) string {
	fd, err := syscall.Open("/sys/fs/cgroup/"+name, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return ""
	}
	defer syscall.Close(fd)
	var text [64]byte
	n, _ := syscall.Read(fd, text[:])
	return string(text[:max(n, 0)])
}

func systemMemory() float64 {
	limit := math.Inf(1)
	if info := new(syscall.Sysinfo_t); syscall.Sysinfo(info) == nil {
		limit = (float64(info.Totalram) + float64(info.Totalswap)) * float64(info.Unit)
	}
	if space := new(syscall.Rlimit); syscall.Getrlimit(syscall.RLIMIT_AS, space) == nil {
		limit = min(limit, float64(space.Cur))
	}
	return limit
}
