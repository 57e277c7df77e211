; The heap grows up towards the stack. A block starts with its size, which is even and counts that
; word. A free block links to the next by its second word, in the order of their addresses.

__heap_top dw __heap

__free_list db 2 dup (?)

; Gives the first block of so many bytes that fits, or 0.
__new proc near
    push bp
    mov bp, sp
    mov cx, word ptr [bp+8]
    cmp cx, 1
    adc cx, 3
    jb new_refused
    and cx, -2
    mov si, offset __free_list-2
new_search:
    mov bx, si
    mov si, word ptr [bx+2]
    test si, si
    je new_grow
    mov ax, word ptr [si]
    sub ax, cx
    jb new_search
    mov dx, word ptr [si+2]
    mov word ptr [bx+2], dx
    cmp ax, 4
    jb new_found
    ; What is left over takes the block's place in the list.
    mov di, si
    add di, cx
    mov word ptr [di], ax
    mov word ptr [di+2], dx
    mov word ptr [bx+2], di
    jmp new_sized
new_grow:
    ; Leave a kilobyte of stack, so that a program that runs out of memory can still make calls.
    mov ax, sp
    sub ax, word ptr __limit
    jb new_refused
    sub ax, 1024
    jb new_refused
    cmp ax, cx
    jb new_refused
    mov si, word ptr __heap_top
    add word ptr __heap_top, cx
    add word ptr __limit, cx
new_sized:
    mov word ptr [si], cx
new_found:
    lea ax, word ptr [si+2]
    jmp __return_word
new_refused:
    xor ax, ax
    jmp __return_word
__new endp

; Frees a block, joining it to free neighbours, or to the room above the heap.
__dispose proc near
    push bp
    mov bp, sp
    mov si, word ptr [bp+8]
    sub si, 2
    mov di, offset __free_list-2
dispose_search:
    mov bx, di
    mov di, word ptr [bx+2]
    test di, di
    je dispose_placed
    cmp di, si
    ja dispose_placed
    mov ax, di
    add ax, word ptr [di]
    cmp ax, si
    jne dispose_search
    mov ax, word ptr [si]
    add word ptr [di], ax
    mov si, di
    mov di, word ptr [di+2]
dispose_placed:
    ; The block si belongs between bx and di.
    mov cx, word ptr [si]
    mov ax, si
    add ax, cx
    cmp ax, word ptr __heap_top
    je dispose_top
    cmp ax, di
    jne dispose_link
    add cx, word ptr [di]
    mov word ptr [si], cx
    mov di, word ptr [di+2]
dispose_link:
    mov word ptr [si+2], di
    mov word ptr [bx+2], si
    pop bp
    ret
dispose_top:
    mov word ptr [bx+2], di
    sub word ptr __heap_top, cx
    sub word ptr __limit, cx
    pop bp
    ret
__dispose endp

; Sets si to a zeroed block of ax times cx bytes, or to 0.
__allocate proc near
    xor si, si
    mul cx
    jb allocate_done
    push ax
    push si
    mov si, sp
    push ax
    push si
    push bp
    call __new
    add sp, 6
    pop si
    pop cx
    test si, si
    je allocate_done
    mov di, si
    call __clear
allocate_done:
    ret
__allocate endp

; Frees the block si, unless it is 0.
__release proc near
    test si, si
    je release_done
    push si
    push si
    push bp
    call __dispose
    add sp, 6
release_done:
    ret
__release endp
