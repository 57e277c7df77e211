; Runs 00000.COM, 00001.COM and so on until one is missing, and stands between them and DOS.
; What happens goes to the file LOG as records: a kind in one byte, then a word, then any data.
;   0  the program waits for input   1, 2  it wrote so many bytes to this handle
;   3  it ended with this code       4     it starts       5  the log is long and is to be emptied
; The host answers kinds 0 and 5 by adding a byte to ACK, and adds input to INPUT before it does.

xseg segment public 'code'
    assume cs:xseg, ds:xseg, ss:xseg
    org 100h

main proc near
    ; SETUP is a command line in 128 bytes, and then an environment. It goes above the stack.
    mov sp, 1000h
    mov dx, offset setup_name
    mov ax, 3D00h
    int 21h
    mov bx, ax
    mov dx, sp
    mov cx, 8000h
    mov ah, 3Fh
    int 21h
    push ax
    mov ah, 3Eh
    int 21h
    mov ax, cs
    add ax, 108h
    mov word ptr parameters, ax
    ; Leave the rest of the memory to the programs.
    pop bx
    mov cl, 4
    shr bx, cl
    add bx, 101h
    mov ah, 4Ah
    int 21h
    mov dx, offset log_name
    mov ax, 3D01h
    int 21h
    mov word ptr log_file, ax
    mov dx, offset input_name
    mov ax, 3D00h
    int 21h
    mov word ptr input_file, ax
    mov dx, offset ack_name
    mov ax, 3D00h
    int 21h
    mov word ptr ack_file, ax
    mov ax, 3521h
    int 21h
    mov word ptr old_vector, bx
    mov word ptr old_vector+2, es
    mov dx, offset intercept
    mov ax, 2521h
    int 21h
    mov word ptr parameters+4, cs
    mov word ptr parameters+8, cs
    mov word ptr parameters+12, cs
run:
    ; Pass over the input that the last program left unread.
    mov bx, word ptr input_file
    mov al, 2
    call seek
    mov al, 4
    call announce
    push cs
    pop es
    mov bx, offset parameters
    mov dx, offset program
    mov ax, 4B00h
    int 21h
    jb finish
    mov ah, 4Dh
    int 21h
    mov cx, ax
    mov al, 3
    call announce
    mov bx, offset program+8
carry:
    dec bx
    inc byte ptr [bx]
    cmp byte ptr [bx], '9'
    jbe run
    mov byte ptr [bx], '0'
    jmp short carry
finish:
    push word ptr old_vector+2
    mov dx, word ptr old_vector
    pop ds
    mov ax, 2521h
    int 21h
    mov ax, 4C00h
    int 21h
main endp

; The handler of int 21h. It takes reads of handle 0, and all writes.
intercept proc near
    cmp bx, 2
    jbe standard
    cmp ah, 40h
    jne pass_on
    jmp write_through
standard:
    cmp ah, 3Fh
    je transfer
    cmp ah, 40h
    je transfer
pass_on:
    ; A far jump.
    db 0EAh
old_vector dw 0, 0
transfer:
    sti
    push bx
    push cx
    push dx
    push si
    push bp
    push ds
    mov bp, sp
    push cs
    pop ds
    cmp ah, 3Fh
    je reading
    mov al, bl
    call announce
    mov bx, word ptr log_file
    mov ah, 40h
    call move_bytes
    dec byte ptr writes_left
    jne written
    mov al, 5
    call ask_host
    mov bx, word ptr log_file
    mov al, 0
    call seek
written:
    mov ax, word ptr [bp+8]
    jmp short done
reading:
    call read_input
    test ax, ax
    jne done
    call ask_host
    call read_input
done:
    ; Clear the caller's carry flag.
    and byte ptr [bp+16], 0FEh
    pop ds
    pop bp
    pop si
    pop dx
    pop cx
    pop bx
    iret
intercept endp

; DOSBox keeps written bytes in a buffer, which is lost if it is killed, and tells nobody if they then find no
; room. So a seek follows each write, and the count is how far the file has really moved on.
write_through proc near
    push cx
    push dx
    push si
    push bp
    mov bp, sp
    mov al, 1
    call seek
    mov si, ax
    mov cx, word ptr [bp+6]
    mov dx, word ptr [bp+4]
    mov ah, 40h
    ; As an interrupt would call it, with the caller's flags.
    push word ptr [bp+12]
    push cs
    call pass_on
    jb write_refused
    ; A device has no offset.
    mov cx, ax
    mov ax, 4400h
    int 21h
    mov ax, cx
    test dl, 80h
    jne write_counted
    mov al, 1
    call seek
    sub ax, si
write_counted:
    and byte ptr [bp+12], 0FEh
    jmp short write_ended
write_refused:
    or byte ptr [bp+12], 1
write_ended:
    pop bp
    pop si
    pop dx
    pop cx
    iret
write_through endp

read_input proc near
    mov bx, word ptr input_file
    mov al, 1
    call seek
    mov ah, 3Fh
    jmp short move_bytes
read_input endp

; Calls function ah on handle bx with the program's own buffer and count.
move_bytes proc near
    mov cx, word ptr [bp+8]
    mov dx, word ptr [bp+6]
    ; Writing no bytes would cut the file short.
    jcxz no_bytes
    push word ptr [bp]
    pop ds
    int 21h
    push cs
    pop ds
    ret
no_bytes:
    xor ax, ax
    ret
move_bytes endp

; Logs a record of kind al and waits for the answer: eagerly at first, then once a clock tick.
ask_host proc near
    call announce
    mov si, 20000
poll:
    mov bx, word ptr ack_file
    mov al, 1
    call seek
    mov dx, offset header
    mov cx, 1
    mov ah, 3Fh
    int 21h
    test ax, ax
    jne answered
    dec si
    jne poll
    inc si
    hlt
    jmp short poll
answered:
    ret
ask_host endp

; Logs the kind al and the word cx.
announce proc near
    mov byte ptr header, al
    mov word ptr header+1, cx
    mov bx, word ptr log_file
    mov dx, offset header
    mov cx, 3
    mov ah, 40h
    int 21h
    ret
announce endp

; Moves handle bx to the start, where it is, or the end, as al is 0, 1 or 2, and gives that offset in dx:ax.
; Any seek makes DOSBox pass on what it has buffered, and look again at a file that had ended.
seek proc near
    xor cx, cx
    xor dx, dx
    mov ah, 42h
    int 21h
    ret
seek endp

setup_name db 'C:\SETUP', 0
log_name db 'C:\LOG', 0
input_name db 'C:\INPUT', 0
ack_name db 'C:\ACK', 0
program db 'C:\00000.COM', 0
parameters dw 0, 1000h, 0, 5Ch, 0, 6Ch, 0
log_file dw 0
input_file dw 0
ack_file dw 0
header db 0, 0, 0
writes_left db 0

xseg ends
    end main
