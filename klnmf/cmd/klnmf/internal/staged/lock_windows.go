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
	if err == sharingViolation {
		return nil, errBusy
	} else if err != nil {
		return nil, err
	}
	return func() { syscall.CloseHandle(handle) }, nil
}
