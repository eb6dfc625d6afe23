package machine

import (
	"math"
	"testing"
)

func TestQuota(t *testing.T) {
	for text, want := range map[string]int{"150000 100000\n": 2, "100000\n100000\n": 1, "max 100000\n": math.MaxInt, "-1\n100000\n": math.MaxInt, "": math.MaxInt} {
		if got := quota(text); got != want {
			t.Errorf("%q allows %d cores, want %d", text, got, want)
		}
	}
}

func TestGroupsOnMadeUpTrees(t *testing.T) {
	const (
		unified = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
		legacy  = "31 25 0:27 / /g/cpuset rw - cgroup cgroup rw,cpuset\n" +
			"32 25 0:28 / /g/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n33 25 0:29 / /g/memory rw - cgroup cgroup rw,memory\n"
	)
	for name, c := range map[string]struct {
		groups, mounts string
		files          map[string]string
		cores          int
		memory         float64
	}{
		"nothing": {cores: math.MaxInt, memory: math.Inf(1)},
		"a service in a slice": {"0::/a.slice/b.service\n", "1 0 8:1 / / rw - ext4 /dev/sda rw\n" + unified, map[string]string{
			"/sys/fs/cgroup/a.slice/b.service/cpu.max": "250000 100000\n", "/sys/fs/cgroup/a.slice/b.service/memory.max": "max\n",
			"/sys/fs/cgroup/a.slice/cpu.max": "800000 100000\n", "/sys/fs/cgroup/a.slice/memory.max": "5000\n",
			"/sys/fs/cgroup/other/memory.max": "1\n",
		}, 3, 5000},
		"a container's namespace": {"0::/\n", unified, map[string]string{"/sys/fs/cgroup/cpu.max": "100000 100000\n", "/sys/fs/cgroup/memory.max": "7\n"}, 1, 7},
		"a job under version 1, beside 2": {"0::/x\n5:cpuset:/y\n4:cpu,cpuacct:/slurm/job_1\n3:memory:/slurm/job_1/step:0\n", unified + legacy, map[string]string{
			"/g/cpu,cpuacct/slurm/job_1/cpu.cfs_quota_us": "400000\n", "/g/cpu,cpuacct/slurm/job_1/cpu.cfs_period_us": "100000\n",
			"/g/cpu,cpuacct/cpu.cfs_quota_us": "-1\n", "/g/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
			"/g/memory/slurm/job_1/step:0/memory.limit_in_bytes": "900\n", "/g/memory/memory.limit_in_bytes": "9223372036854771712\n",
			"/sys/fs/cgroup/x/memory.max": "1\n",
		}, 4, 900},
		"a mount of part of the tree": {"0::/pod a/task\n", `9 8 0:5 /pod /no rw - cgroup2 none rw` + "\n" + `9 8 0:5 /pod\040a /my\040groups rw - cgroup2 none rw`, map[string]string{
			"/my groups/memory.max": "60\n", "/my groups/task/cpu.max": "200000 100000\n", "/no/memory.max": "1\n",
		}, 2, 60},
		"outside the namespace": {"0::/../other\n", unified, map[string]string{"/sys/fs/cgroup/memory.max": "1\n"}, math.MaxInt, math.Inf(1)},
	} {
		read := func(path string) string {
			return map[string]string{"/proc/self/cgroup": c.groups, "/proc/self/mountinfo": c.mounts}[path] + c.files[path]
		}
		if cores, memory := groupCores(read), groupMemory(read); cores != c.cores || memory != c.memory {
			t.Errorf("%s: %d cores and %v bytes, want %d and %v", name, cores, memory, c.cores, c.memory)
		}
	}
}
