package machine

import (
	"math"
	"slices"
	"strings"
)

// A process is in a control group, such as that of a container, a systemd service or a Slurm job. The
// limits of that group hold, and so do those of each group above it.

// A reader returns the content of a file, or "".
type reader func(path string) string

// groupCores returns how many cores the groups allow.
func groupCores(read reader) int {
	cores := math.MaxInt
	for _, folder := range groupFolders(read, "cpu") {
		version2, version1 := read(folder+"/cpu.max"), read(folder+"/cpu.cfs_quota_us")+read(folder+"/cpu.cfs_period_us")
		cores = min(cores, quota(version2), quota(version1))
	}
	return cores
}

// quota returns the cores that a group's "time period" allows.
func quota(text string) int {
	time, rest := number(text)
	if period, _ := number(rest); time < math.Inf(1) && period < math.Inf(1) {
		return int(math.Ceil(time / period))
	}
	return math.MaxInt
}

// groupMemory returns how many bytes the groups allow.
func groupMemory(read reader) float64 {
	limit := math.Inf(1)
	for _, folder := range groupFolders(read, "memory") {
		version2, _ := number(read(folder + "/memory.max"))
		version1, _ := number(read(folder + "/memory.limit_in_bytes"))
		limit = min(limit, version2, version1)
	}
	return limit
}

// groupFolders returns the folders of the process's group for a controller, and of the groups above it
// as far as they are mounted.
func groupFolders(read reader, controller string) (folders []string) {
	group, fileSystem := ownGroup(read, controller)
	for _, line := range strings.Split(read("/proc/self/mountinfo"), "\n") {
		// A line is "ID parent device root mount-point options… - type source super-options".
		mount, system, _ := strings.Cut(line, " - ")
		where, what := strings.Split(mount, " "), strings.Split(system, " ")
		if len(where) < 5 || len(what) < 3 || what[0] != fileSystem || fileSystem == "cgroup" && !lists(what[2], controller) {
			continue
		}
		// Only the part of the tree below root is mounted. A container's own group often is that root.
		root, point := strings.TrimSuffix(unescape(where[3]), "/"), unescape(where[4])
		below, inside := strings.CutPrefix(group+"/", root+"/")
		if !inside || strings.HasPrefix(below, "../") {
			continue
		}
		folders = append(folders, point)
		for end, c := range below {
			if c == '/' {
				folders = append(folders, point+"/"+below[:end])
			}
		}
	}
	return folders
}

// ownGroup returns the path of the process's group, without a final slash, and the type of its file system.
// A controller that version 1 has is not in version 2.
func ownGroup(read reader, controller string) (group, fileSystem string) {
	for _, line := range strings.Split(read("/proc/self/cgroup"), "\n") {
		// A line is "hierarchy:controllers:path".
		hierarchy, rest, _ := strings.Cut(line, ":")
		controllers, path, _ := strings.Cut(rest, ":")
		if lists(controllers, controller) {
			return strings.TrimSuffix(path, "/"), "cgroup"
		}
		if hierarchy == "0" {
			group, fileSystem = strings.TrimSuffix(path, "/"), "cgroup2"
		}
	}
	return group, fileSystem
}

func lists(list, item string) bool { return slices.Contains(strings.Split(list, ","), item) }

// unescape decodes a path in mountinfo, which has a space as \040, and likewise for a backslash.
func unescape(path string) string {
	var plain []byte
	for k := 0; k < len(path); k++ {
		c := path[k]
		if c == '\\' && k+3 < len(path) {
			c = (path[k+1]-'0')<<6 | (path[k+2]-'0')<<3 | (path[k+3] - '0')
			k += 3
		}
		plain = append(plain, c)
	}
	return string(plain)
}
