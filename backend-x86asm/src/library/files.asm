; The primitives of std.os that work on files. Each gives a count or a handle, or else DOS's code for the
; cause, negated. Writes go straight to DOS, which buffers them, and closes the files however a program ends.

; Makes the call to DOS in ax, and ends a primitive with what it gives.
__ask_dos proc near
    int 21h
    jmp __return_outcome
__ask_dos endp

; The same, for a call that gives nothing.
__tell_dos proc near
    int 21h
    jmp __return_status
__tell_dos endp

; These two end a primitive. The carry flag says that ax is a cause.
__return_status proc near
    jb __return_outcome
    xor ax, ax
    jmp __return_word
__return_status endp
__return_outcome proc near
    jae outcome_good
    neg ax
outcome_good:
    jmp __return_word
__return_outcome endp

; Gives 0 for nothing, 1 for a file and 2 for a folder.
_pathKind proc near
    push bp
    mov bp, sp
    mov dx, word ptr [bp+8]
    mov ax, 4300h
    int 21h
    mov ax, 0
    jb kind_known
    inc ax
    test cl, 10h
    je kind_known
    inc ax
kind_known:
    jmp __return_word
_pathKind endp

; DOS has none.
_isLink proc near
    push bp
    mov bp, sp
    xor al, al
    jmp __return_byte
_isLink endp

; The mode is 0 to read, 1 to overwrite and 2 to append.
_openFile proc near
    push bp
    mov bp, sp
    mov dx, word ptr [bp+10]
    mov ax, 3D00h
    cmp word ptr [bp+8], 1
    jb __ask_dos
    je open_new
    inc ax
    int 21h
    jb open_failed
    mov bx, ax
    call __seek_end
    mov ax, bx
    jmp __return_word
open_failed:
    cmp ax, 2
    je open_new
    neg ax
    jmp __return_word
open_new:
    xor cx, cx
    mov ah, 3Ch
    jmp __ask_dos
_openFile endp

; Moves the file bx to its end, and gives its size in dx:ax.
__seek_end proc near
    xor cx, cx
    xor dx, dx
    mov ax, 4202h
    int 21h
    ret
__seek_end endp

; Moves the file bx to the offset dx.
__seek proc near
    xor cx, cx
    mov ax, 4200h
    int 21h
    ret
__seek endp

_fileSize proc near
    push bp
    mov bp, sp
    mov bx, word ptr [bp+8]
    mov di, word ptr [bp+6]
    call __seek_end
    stosw
    mov ax, dx
    stosw
    xor ax, ax
    stosw
    stosw
    mov dx, ax
    pop bp
    jmp __seek
_fileSize endp

_readFile proc near
    push bp
    mov bp, sp
    mov bx, word ptr [bp+12]
    mov dx, word ptr [bp+10]
    mov cx, word ptr [bp+8]
    mov ah, 3Fh
    jmp __ask_dos
_readFile endp

; Writes the cx bytes at dx to the file bx. If it fails, it sets the carry flag, and ax is the cause.
__write_all proc near
    ; Writing no bytes would cut the file short.
    test cx, cx
    je write_ended
    mov ah, 40h
    int 21h
    jb write_ended
    ; A full disk sets no carry: DOS just writes fewer bytes.
    cmp ax, cx
    mov ax, 39
write_ended:
    ret
__write_all endp

_writeFile proc near
    push bp
    mov bp, sp
    mov bx, word ptr [bp+12]
    mov dx, word ptr [bp+10]
    mov cx, word ptr [bp+8]
    call __write_all
    jmp __return_status
_writeFile endp

; Nothing waits on this side of DOS.
_flushFile proc near
    push bp
    mov bp, sp
    xor ax, ax
    jmp __return_word
_flushFile endp

_closeFile proc near
    push bp
    mov bp, sp
    mov bx, word ptr [bp+8]
    mov ah, 3Eh
    jmp __tell_dos
_closeFile endp

; Makes the file bx end at the offset dx.
__cut_file proc near
    call __seek
    xor cx, cx
    mov ah, 40h
    int 21h
    ret
__cut_file endp

; What lies past the old end is written first, so a full disk shows before any old byte has changed.
; si is how many bytes go before that end, and di is 0 if the file is new.
_replaceFile proc near
    push bp
    mov bp, sp
    mov dx, word ptr [bp+12]
    mov ax, 3D01h
    mov di, ax
    int 21h
    jae replace_opened
    cmp ax, 2
    jne replace_failed
    xor di, di
    xor cx, cx
    mov ah, 3Ch
    int 21h
    jb replace_failed
replace_opened:
    mov bx, ax
    call __seek_end
    mov si, word ptr [bp+8]
    test dx, dx
    jne replace_head
    cmp ax, si
    jae replace_head
    mov cx, si
    mov si, ax
    sub cx, ax
    mov dx, word ptr [bp+10]
    add dx, ax
    call __write_all
    jae replace_head
    push ax
    mov dx, si
    call __cut_file
    pop ax
replace_undone:
    push ax
    mov ah, 3Eh
    int 21h
    test di, di
    jne replace_closed
    mov dx, word ptr [bp+12]
    mov ah, 41h
    int 21h
replace_closed:
    pop ax
replace_failed:
    neg ax
    jmp __return_word
replace_head:
    xor dx, dx
    call __seek
    mov dx, word ptr [bp+10]
    mov cx, si
    call __write_all
    jb replace_undone
    mov dx, word ptr [bp+8]
    call __cut_file
    jb replace_undone
    mov ah, 3Eh
    jmp __tell_dos
_replaceFile endp

_renameFile proc near
    push bp
    mov bp, sp
    mov dx, word ptr [bp+10]
    mov di, word ptr [bp+8]
    mov ah, 56h
    jmp __tell_dos
_renameFile endp

; Makes the call to DOS in ah, on the path that is a primitive's one argument.
__on_path proc near
    push bp
    mov bp, sp
    mov dx, word ptr [bp+8]
    jmp __tell_dos
__on_path endp

_removeFile proc near
    mov ah, 41h
    jmp __on_path
_removeFile endp

_createFolder proc near
    mov ah, 39h
    jmp __on_path
_createFolder endp

_removeFolder proc near
    mov ah, 3Ah
    jmp __on_path
_removeFolder endp
