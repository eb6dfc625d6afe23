package staged

import "syscall"

// tryLock makes the file at path and shares it with no one. Windows deletes it when it is closed.
func tryLock(path string) (release func(), err error) {
	const deleteOnClose, sharingViolation = 0x04000000, syscall.Errno(32)
	name, err := syscall.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	handle, err := syscall.CreateFile(name, syscall.GENERIC_WRITE, 0, nil, syscall.OPEN_ALWAYS, deleteOnClose, 0)
	// Access is denied to a file that is being deleted. A folder that cannot be written is found out by [Check].
	if err == sharingViolation || err == syscall.ERROR_ACCESS_DENIED {
		return nil, errBusy
	} else if err != nil {
		return nil, err
	}
	return func() { syscall.CloseHandle(handle) }, nil
}
