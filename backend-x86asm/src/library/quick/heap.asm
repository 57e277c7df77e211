; The heap of heap.asm, with its arguments in registers. The list of free blocks starts with one of no size, and
; ends in -1, which is above every block.

__free_blocks dw 0, -1

; Sets si to a zeroed block of cx bytes, which count its header, or else sets the carry flag. Keeps dx.
__take proc near
    mov si, offset __free_blocks
take_search:
    mov bx, si
    mov si, word ptr [bx+2]
    cmp si, -1
    je take_grow
    mov ax, word ptr [si]
    sub ax, cx
    jb take_search
    push word ptr [si+2]
    cmp ax, 4
    jb take_whole
    ; What is left over takes the block's place in the list.
    mov word ptr [si], cx
    mov di, si
    add di, cx
    mov word ptr [bx+2], di
    mov word ptr [di], ax
    mov bx, di
take_whole:
    pop word ptr [bx+2]
    jmp take_found
take_grow:
    ; Leave a kilobyte of stack, so that a program that runs out of memory can still make calls.
    mov ax, word ptr __limit
    add ax, cx
    jb take_done
    mov bx, sp
    sub bh, 4
    cmp bx, ax
    jb take_done
    mov word ptr __limit, ax
    mov si, word ptr __heap_top
    add word ptr __heap_top, cx
    mov word ptr [si], cx
take_found:
    lodsw
    mov di, si
    shr cx, 1
    dec cx
    xor ax, ax
    rep stosw
take_done:
    ret
__take endp

__allocate proc near
    mul cx
    jb allocate_refused
    cmp ax, 1
    adc ax, 3
    jb allocate_refused
    and al, 0FEh
    xchg ax, cx
    call __take
    jae allocate_done
allocate_refused:
    xor si, si
allocate_done:
    ret
__allocate endp

; As __construct, with the size that __take wants.
__take_object proc near
    call __take
    jb object_refused
    mov word ptr [si], dx
    ret
object_refused:
    mov dx, offset __out_of_memory
    jmp __fail
__take_object endp

; Frees the block si, unless it is 0, joining it to free neighbours, or to the room above the heap. Keeps dx.
__release proc near
    sub si, 2
    jb release_done
    mov di, offset __free_blocks
release_search:
    mov bx, di
    mov di, word ptr [bx+2]
    cmp di, si
    jb release_search
    ; The block belongs between bx and di.
    mov cx, word ptr [si]
    mov word ptr [bx+2], si
    mov ax, word ptr [bx]
    add ax, bx
    cmp ax, si
    jne release_above
    add cx, word ptr [bx]
    mov si, bx
    mov bx, offset __free_blocks
release_above:
    mov ax, si
    add ax, cx
    cmp ax, word ptr __heap_top
    je release_top
    cmp ax, di
    jne release_link
    add cx, word ptr [di]
    mov di, word ptr [di+2]
release_link:
    mov word ptr [si], cx
    mov word ptr [si+2], di
release_done:
    ret
release_further:
    mov bx, word ptr [bx+2]
release_top:
    cmp word ptr [bx+2], si
    jne release_further
    mov word ptr [bx+2], di
    mov word ptr __heap_top, si
    sub word ptr __limit, cx
    ret
__release endp
