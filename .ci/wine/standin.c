// A bcryptprimitives.dll that fills two gaps of Wine 8. Every Go program loads it as it starts.
#include <windows.h>
#include <ntsecapi.h>

// Without this, no Go program starts.
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
	return RtlGenRandom(data, (ULONG)size);
}

// os.Root deletes by a request that is new in Windows 10, and by the older one if told "invalid
// class". Wine says "not implemented" instead, so nothing would ever be deleted.
static NTSTATUS(WINAPI *wine_set_information)(HANDLE, void *, void *, ULONG, int);

static NTSTATUS WINAPI set_information(HANDLE file, void *status, void *data, ULONG size, int class) {
	const NTSTATUS not_implemented = 0xC0000002, invalid_class = 0xC0000003;
	NTSTATUS result = wine_set_information(file, status, data, size, class);
	return result == not_implemented ? invalid_class : result;
}

// Points this process's export of NtSetInformationFile at set_information. An export is a 32-bit
// offset, so this library must be linked to load just above ntdll.
BOOL WINAPI DllMain(HINSTANCE self, DWORD reason, void *reserved) {
	if (reason != DLL_PROCESS_ATTACH) return TRUE;
	char *ntdll = (char *)GetModuleHandleA("ntdll.dll");
	ULONG_PTR offset = (char *)set_information - ntdll;
	if (offset > MAXDWORD) return FALSE;
	IMAGE_NT_HEADERS *headers = (void *)(ntdll + ((IMAGE_DOS_HEADER *)ntdll)->e_lfanew);
	IMAGE_EXPORT_DIRECTORY *exports = (void *)(ntdll + headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_EXPORT].VirtualAddress);
	DWORD *functions = (void *)(ntdll + exports->AddressOfFunctions), protection;
	wine_set_information = (void *)GetProcAddress((HMODULE)ntdll, "NtSetInformationFile");
	for (DWORD *entry = functions; entry < functions + exports->NumberOfFunctions; entry++) {
		if (ntdll + *entry != (char *)wine_set_information) continue;
		if (!VirtualProtect(entry, sizeof *entry, PAGE_READWRITE, &protection)) return FALSE;
		*entry = offset;
		VirtualProtect(entry, sizeof *entry, protection, &protection);
	}
	return TRUE;
}
