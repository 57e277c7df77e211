; Starting, stopping and guarding the stack. The 8086 protects no memory, so a stack that grew too far
; would silently overwrite the heap: each procedure compares sp with a limit instead.

; The lowest address that a frame may reach. It moves with the top of the heap.
__limit db 2 dup (?)

; Zeroes the variables, which take no room in the file.
__start proc near
    cld
    mov di, offset __variables
    mov cx, offset __heap
    sub cx, di
    call __clear
    ; Ask whether standard output is a device.
    mov bx, 1
    mov ax, 4400h
    int 21h
    and dl, 80h
    mov byte ptr __is_terminal, dl
    mov word ptr __output_handle, bx
    ret
__start endp

; Zeroes cx bytes at di.
__clear proc near
    xor al, al
    rep stosb
    ret
__clear endp

; Ends the program with the code in al.
__stop proc near
    call __flush
    mov ah, 4Ch
    int 21h
__stop endp

_exit proc near
    push bp
    mov bp, sp
    mov ax, word ptr [bp+8]
    jmp __stop
_exit endp

; Called after a small frame is made. Keeps every register.
__check_stack proc near
    cmp sp, word ptr __limit
    jb __overflow
    ret
__check_stack endp

; Called before ax bytes of stack are taken.
__check_room proc near
    add ax, word ptr __limit
    jb __overflow
    cmp sp, ax
    jb __overflow
    ret
__check_room endp

__overflow proc near
    mov si, offset __stack_overflow
    jmp __fail_nowhere
__overflow endp
